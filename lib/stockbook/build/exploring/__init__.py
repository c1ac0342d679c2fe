"""`stockbook.explore`: the changes that reviewers ask for, with the advice beside the base model's."""

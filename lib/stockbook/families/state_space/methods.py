def describe(chapter, model):
    return ""


def choices(chapter):
    return iter(())

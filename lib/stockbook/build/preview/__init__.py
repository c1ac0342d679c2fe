"""`stockbook preview`: the web page, kept up to date as its files are saved."""

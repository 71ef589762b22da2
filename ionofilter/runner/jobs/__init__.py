"""One module for each rule of the workflow, named as the rule is. Each has a function `run`."""

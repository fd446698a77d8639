# Short names for `python make.py JOB`, which also works where there is no make.
PYTHON ?= python3

.PHONY: install run test lint bench pins
install run test lint bench pins:
	@$(PYTHON) make.py $@ $(ARGS)

unit_tests += {'direct': files('direct.c') + duals}

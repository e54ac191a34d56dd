duals = files('duals.c')
unit_tests += {'backend-conformance': files('conformance.c') + duals}

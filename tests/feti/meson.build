unit_tests += {'feti-operators': files('operators.c') + duals}
unit_tests += {'feti-interface': files('interface.c')}
unit_tests += {'feti-aftermath': files('aftermath.c')}

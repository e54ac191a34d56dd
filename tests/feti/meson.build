unit_tests += {'feti-conformance': files('conformance.c')}
unit_tests += {'feti-interface': files('interface.c')}
unit_tests += {'feti-aftermath': files('aftermath.c')}

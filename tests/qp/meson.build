unit_tests += {
  'qp-conformance': files('conformance.c', 'sample.c'),
  'qp-duals': files('duals.c', 'sample.c', 'spread.c'),
  'qp-factors': files('factors.c', 'dense.c', 'sample.c', 'stack.c'),
  'qp-gram': files('gram.c'),
  'qp-handles': files('handles.c', 'sample.c'),
  'qp-krylov': files('krylov.c'),
}
script_tests += {'qp-driver': files('test_driver.py')}

if mpi_dep.found()
  test('mpi-qp', find_program('../mpi/launch'),
    args: ['3', executable('test-mpi-qp', 'ranks.c', 'sample.c', 'spread.c', mpi_sources,
                           c_args: lib_args, include_directories: test_include,
                           link_with: [test_support, abut_private],
                           dependencies: test_deps + [mpi_dep])],
    env: test_env, suite: 'mpi', is_parallel: false, timeout: 120)
endif

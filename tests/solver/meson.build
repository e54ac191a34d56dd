unit_tests += {'solver-assemblies': files('assemblies.c')}
unit_tests += {
  'process': files('process.c'),
  'solver-faults': files('faults.c'),
  'solver-host-subdomains': files('host_subdomains.c'),
  'solver-misuse': files('faults_misuse.c'),
  'solver-plan': files('plan.c'),
  'solver-reports': files('reports.c'),
  'solver-ranks': files('ranks.c'),
  'solver-resolve': files('resolve.c'),
}
unit_tests += {
  'solver-bodies': files('bodies.c', 'stack.c'),
  'solver-constraints': files('constraints.c', 'stack.c'),
  'solver-host-cells': files('host_cells.c', 'stack.c'),
}

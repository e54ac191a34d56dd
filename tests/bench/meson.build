peer_deps = [dependency('PETSc', include_type: 'system'), mpi_dep, math_dep]
export_lib = static_library('export', 'peers/bond.c', 'peers/export.c', 'peers/join.c',
  include_directories: [private_include, include_directories('..')],
  dependencies: [driver_dep] + peer_deps)

benchmark_programs = [
  executable('limits', 'limits.c', dependencies: lib_deps),
  executable('peer-solve', 'peers/solve.c', dependencies: peer_deps),
]
foreach name : ['membranes', 'six-blocks', 'cubes', 'contact']
  benchmark_programs += executable('export-' + name, '../../examples' / name + '.c',
                                   link_whole: export_lib, dependencies: [driver_dep] + peer_deps)
endforeach
alias_target('bench', benchmark_programs + programs)

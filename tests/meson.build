# Unit tests link the library's objects, so that they reach its private functions too.
abut_private = static_library('abut-private',
  objects: abut_lib.extract_all_objects(recursive: true))
test_include = [private_include, include_directories('.')] + example_include
test_deps = [cmocka_dep] + lib_deps

support_sources = []
subdir('support')
test_support = static_library('test-support', support_sources,
  include_directories: test_include, dependencies: test_deps)

test_env = {
  'ABUT_SOURCE': meson.project_source_root(),
  'ABUT_BUILD': meson.project_build_root(),
  'PYTHONPATH': meson.current_source_dir(),
  'OMP_WAIT_POLICY': 'passive',
  'OMPI_MCA_mpi_yield_when_idle': '1',
}
unit_tests = {} # name: the sources of a cmocka program
script_tests = {} # name: a Python file of unittest cases, which may run the drivers
foreach folder : ['core', 'linalg', 'qp', 'mesh', 'problem', 'fem', 'decomposition',
                  'backend', 'feti', 'direct',
                  'solver', 'io', 'examples', 'assemblies', 'validation', 'project']
  subdir(folder)
endforeach
if mpi_dep.found()
  subdir('mpi')
endif

foreach name, sources : unit_tests
  test(name,
    executable('test-' + name, sources, include_directories: test_include,
               link_with: [test_support, generated_lib, abut_private], dependencies: test_deps),
    env: test_env, suite: 'unit', timeout: 300)
endforeach

foreach name, script : script_tests
  test(name, find_program('python3'), args: script, depends: programs, env: test_env,
       suite: 'script', timeout: 600, priority: 1)
endforeach

export_problem = executable('export-problem', '../../examples/contact.c', 'export.c',
                            include_directories: private_include, dependencies: driver_dep)

# Debian's SciPy belongs to the system's Python.
test('variants', find_program('/usr/bin/python3', 'python3'), args: files('test_variants.py'),
     depends: [programs, export_problem], env: test_env, suite: 'script', timeout: 600, priority: 1)

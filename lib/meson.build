lib_sources = []
foreach layer : ['core', 'linalg', 'coarse', 'qp', 'mesh', 'problem', 'fem', 'decomposition',
                 'backend', 'feti', 'direct', 'solver', 'io']
  subdir(layer)
endforeach

private_include = include_directories('.')
lib_args = ['-Wconversion', '-Wshadow', '-Wmissing-prototypes', '-fno-math-errno', '-ffp-contract=fast',
            '-DABT_VERSION="@0@"'.format(meson.project_version())]

abut_lib = library('abut', lib_sources,
  c_args: lib_args,
  include_directories: [public_include, private_include],
  dependencies: lib_deps,
  gnu_symbol_visibility: 'hidden',
  version: meson.project_version(),
  install: true)

abut_dep = declare_dependency(link_with: abut_lib, include_directories: public_include)
meson.override_dependency('abut', abut_dep)

lib_sources += files(
  'binding.c', 'boundary.c', 'check.c', 'clearing.c', 'coupling.c', 'crossings.c', 'curvature.c',
  'dome.c', 'element.c', 'freedom.c', 'loads.c', 'model.c', 'mortar.c', 'nearest.c', 'pairs.c',
  'pressure.c', 'projection.c', 'quadrature.c', 'quadric.c', 'results.c', 'rigid.c', 'rows.c',
  'search.c', 'shape.c', 'sides.c', 'sites.c', 'tips.c', 'tree.c', 'writer.c')

unit_tests += {
  'fem-elements': files('blocks.c', 'elements.c'),
  'fem-model': files('blocks.c', 'model.c'),
  'fem-mortar': files('blocks.c', 'mortar.c'),
  'fem-moving': files('blocks.c', 'study.c', 'moving.c'),
  'fem-order': files('blocks.c', 'study.c', 'order.c'),
  'fem-round': files('blocks.c', 'study.c', 'round.c'),
  'fem-solves': files('blocks.c', 'study.c', 'solves.c'),
}
script_tests += {'contact': files('test_contact.py'), 'geometry': files('test_geometry.py')}

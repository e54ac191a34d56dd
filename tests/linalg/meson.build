foreach name : ['cholesky', 'forest', 'front', 'saddle']
  unit_tests += {name: files(name + '.c', 'reference.c')}
endforeach
unit_tests += {'matrix': files('matrix.c'), 'sparse': files('sparse.c'), 'vector': files('vector.c')}

branch-and-bound:
  library: libbranch.so:solve
  build: cc -O3 -shared -fPIC branch_and_bound.c -o libbranch.so
  exact: true
  problems: [sdipt-ue-h, mcsdipt-ue-h, sdipt-un, mcsdipt-un]

table:
  server: [java, Table.java]
  exact: true
  most_cells: 1e9

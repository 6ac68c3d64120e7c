"""DHI's MIKE files: dfsu meshes, dfs2 grids and dfs0 series."""

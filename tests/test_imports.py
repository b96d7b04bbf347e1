from graphlib import TopologicalSorter

import grimp


def test_no_module_imports_itself_by_way_of_others():
    """Even lazily. An import for type checking alone runs no code, and is left out."""
    graph = grimp.build_graph("cs_desk", cache_dir=None, exclude_type_checking_imports=True)
    needs = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(TopologicalSorter(needs).static_order())) == len(graph.modules)

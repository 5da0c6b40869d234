"""The methods of five published papers, one folder each, for comparison with ours."""

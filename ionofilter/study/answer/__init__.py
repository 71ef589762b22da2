"""From the merged sums to the answer: which set, how sure, and which parameters matter."""

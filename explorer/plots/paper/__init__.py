"""The paper's figures and table as charts, each with the printed numbers beside the computed ones."""

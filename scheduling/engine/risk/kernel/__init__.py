"""The compiled part of a replay. It plays a batch of runs side by side, so that one instruction serves several."""

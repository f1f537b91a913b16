"""The windows. Only `startup` may be imported before Qt is known to work."""

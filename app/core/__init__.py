"""What runs around a solve: the queue, executors, middleware, logs, metrics and tracing."""

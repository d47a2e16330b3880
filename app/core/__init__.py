"""What runs around a solve: admission, executors, middleware, logs, metrics and tracing."""

"""The pydantic models of requests and responses, and the parsing of a body into one."""

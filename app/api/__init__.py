"""The FastAPI routes, one `APIRouter` a file, and what they share."""

"""A layered section from labelled phases: refractions, reflections and head waves together."""

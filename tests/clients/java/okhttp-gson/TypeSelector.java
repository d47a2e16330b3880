package io.gsonfire;

/** The generated code imports it, and does not use it. */
public interface TypeSelector {}

package io.gsonfire;

import com.google.gson.GsonBuilder;

/** Stands in for gson-fire, which Debian lacks. The generated code asks it only for a builder. */
public class GsonFireBuilder {
    public GsonBuilder createGsonBuilder() {
        return new GsonBuilder();
    }
}

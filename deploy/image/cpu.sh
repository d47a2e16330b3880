# Sourced. Left alone, numba compiles for the exact CPU at hand, and no other machine could use
# the baked kernels. These name a family of CPUs instead.

# The families that this machine can run, slowest first. x86-64-v3 has AVX2 and FMA.
cpu_families() {
    echo generic
    if ld.so --help 2>/dev/null | grep -q 'x86-64-v3 (supported'; then
        echo x86-64-v3
    fi
}

kernels_of() {
    echo "/opt/image/kernels/$1"
}

use_family() {
    NUMBA_CACHE_DIR=$(kernels_of "$1")
    export NUMBA_CACHE_DIR NUMBA_CPU_NAME="$1" NUMBA_CPU_FEATURES=
}

# Building for arm64 on another processor, and running the unit tests there under qemu-user.

ARM64 = $(BUILD)/arm64
ARM64_ROOT = $(abspath $(ARM64))/root

.PHONY: check-arm64

check-arm64: $(ARM64)/unpacked
	$(MAKE) $(SIDE_BY_SIDE) all check-unit BUILD=$(ARM64) CC=aarch64-linux-gnu-gcc \
	    CFLAGS='$(CFLAGS) -Werror' CPPFLAGS='--sysroot=$(ARM64_ROOT)' \
	    LDFLAGS='--sysroot=$(ARM64_ROOT)' \
	    EMULATOR='qemu-aarch64 -L $(ARM64_ROOT)'

$(ARM64)/unpacked: | $(SETUP)
	.make/unpack-packages arm64 $(ARM64_ROOT) $(LIBRARY_PACKAGES) libcmocka-dev libgomp1
	@touch $@

# The front door: installs what is missing, and leaves the building to CMake.

BUILD ?= build
PREFIX ?= /usr/local
FUZZ_SECONDS ?= 300

BUILD_PACKAGES = gcc g++ cmake ninja-build pkg-config libsystemc-dev liblua5.4-dev libelf-dev \
                 libdw-dev libfdt-dev libjansson-dev zlib1g-dev libxxhash-dev opensbi \
                 llvm-19-dev libzstd-dev libslirp-dev libsqlite3-dev libjs-chart.js
# An installed tactus needs the guests' lists too, so they are in a file of their own.
recipe_packages = $(shell sed -n 's/^$(1)://p' guests/host-packages)
GUEST_PACKAGES = $(call recipe_packages,linux)
DISK_PACKAGES  = $(GUEST_PACKAGES) $(call recipe_packages,disk)
ARC_PACKAGES   = $(call recipe_packages,arc)
DEB_PACKAGES   = dpkg-dev file
CROSS_PACKAGES = gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf
TEST_PACKAGES  = $(CROSS_PACKAGES) gcc-arc-linux-gnu \
                 libcmocka-dev libmpfr-dev lua5.4 qemu-system-misc qemu-user \
                 libzydis-dev lua-dkjson device-tree-compiler valgrind gdb-multiarch verilator \
                 $(DISK_PACKAGES) lua-socket libsystemc-doc sqlite3 time
CLANG_PACKAGES = clang-19 libclang-rt-19-dev
SLOW_PACKAGES  = chromium munge slurmctld slurmd slurm-client $(CLANG_PACKAGES) \
                 $(DEB_PACKAGES) git groff-base zsh fish
LINT_PACKAGES  = clang-format clang-tidy lua-check
BENCH_PACKAGES = $(CROSS_PACKAGES) lua5.4 lua-dkjson qemu-system-misc time gdb-multiarch verilator

INSTALL = scripts/install-packages
# Called, these two take a folder within the build.
CONFIGURE = cmake -S . -B $(BUILD)$(1) -G Ninja --log-level=WARNING
CTEST = ctest --test-dir $(BUILD)$(1) --output-on-failure --no-tests=error -j $(shell nproc)
KERNEL = $(BUILD)/guest/Image
INITRD = $(BUILD)/guest/initrd.cpio
ARC_KERNEL = $(BUILD)/guest/arc/vmlinux
DISK ?= $(BUILD)/guest/disk.img
UBOOT = /usr/lib/u-boot/qemu-riscv64_smode/u-boot.bin
BOOT = $(BUILD)/tactus run virt --kernel $(KERNEL) --initrd $(INITRD)

.PHONY: all boot guest disk boot-disk test test-slow lint bench clean configure-tests build-tests
.PHONY: guest-arc boot-arc install package fuzz test-sanitized install-test-packages
.NOTPARALLEL:
.DELETE_ON_ERROR:

all:
	@$(INSTALL) $(BUILD_PACKAGES)
	@test -f $(BUILD)/build.ninja || $(CONFIGURE) -DTACTUS_TESTS=OFF
	@cmake --build $(BUILD) --target tactus

install: all
	cmake --install $(BUILD) --prefix "$(PREFIX)"

package: all
	@$(INSTALL) $(DEB_PACKAGES)
	cd $(BUILD) && cpack

boot: all guest
boot-arc: all guest-arc
boot-arc: BOOT = $(BUILD)/tactus run encore --kernel $(ARC_KERNEL)
boot boot-arc:
	@if [ -t 0 ] && [ -t 1 ]; then \
	    echo "Ctrl-A x quits." >&2; $(BOOT); \
	else \
	    $(BOOT) --append demonstration=1 </dev/null; \
	fi

guest: $(KERNEL) $(INITRD)

$(KERNEL): guests/make-kernel guests/extract-packages guests/modules
	@$(INSTALL) $(GUEST_PACKAGES)
	guests/make-kernel $@

$(INITRD): $(KERNEL) guests/make-initrd $(shell find guests/overlay -type f)
	@$(INSTALL) $(GUEST_PACKAGES)
	guests/make-initrd --add $(BUILD)/guest/modules $@

guest-arc: $(ARC_KERNEL)

$(ARC_KERNEL): $(shell find guests/arc guests/overlay -type f)
	@$(INSTALL) $(ARC_PACKAGES)
	guests/arc/make-kernel $@

# It replaces the disk, so only `make disk` itself does that to one that exists.
disk: all guest
	@$(INSTALL) $(DISK_PACKAGES)
	guests/make-disk --tactus $(BUILD)/tactus --linux $(BUILD)/guest $(if $(SIZE),--size $(SIZE)) \
	    $(DISK) $(PACKAGES)

boot-disk: all
	@$(INSTALL) u-boot-qemu
	@test -f $(DISK) || $(MAKE) --no-print-directory disk
	$(BUILD)/tactus run virt --kernel $(UBOOT) --set disk=$(DISK)

configure-tests:
	@$(INSTALL) $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@$(CONFIGURE) -DTACTUS_TESTS=ON

build-tests: configure-tests guest
	@cmake --build $(BUILD)

test: build-tests
	$(CTEST) -LE slow

test-slow: build-tests guest-arc
	@$(INSTALL) $(SLOW_PACKAGES)
	$(CTEST) -L slow
	@$(MAKE) --no-print-directory test-sanitized

# The quick tests, built by Clang under AddressSanitizer and UndefinedBehaviorSanitizer.
test-sanitized: guest
	@$(INSTALL) $(BUILD_PACKAGES) $(TEST_PACKAGES) $(CLANG_PACKAGES)
	@CC=clang-19 CXX=clang++-19 $(call CONFIGURE,/sanitized) -DTACTUS_SANITIZE=address,undefined
	@ln -sfn ../guest $(BUILD)/sanitized/guest
	@cmake --build $(BUILD)/sanitized
	$(call CTEST,/sanitized) -LE slow

# All that test, test-slow and lint need, so that they can then run side by side.
install-test-packages:
	@$(INSTALL) $(BUILD_PACKAGES) $(TEST_PACKAGES) $(ARC_PACKAGES) $(SLOW_PACKAGES) $(LINT_PACKAGES)

fuzz:
	@$(INSTALL) $(BUILD_PACKAGES) $(TEST_PACKAGES) $(CLANG_PACKAGES)
	tests/fuzz/run $(BUILD)/fuzz $(FUZZ_SECONDS) $(FUZZ_TARGETS)

lint: configure-tests
	@$(INSTALL) $(LINT_PACKAGES)
	scripts/lint $(BUILD)

bench: all guest guest-arc
	@$(INSTALL) $(GUEST_PACKAGES) $(BENCH_PACKAGES)
	bench/run

clean:
	rm -rf $(BUILD)

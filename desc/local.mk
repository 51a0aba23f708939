nobase_dist_pkgdata_DATA += \
	desc/abi/linux_generic.abi \
	desc/abi/linux_rv64.abi \
	desc/cache/fifo.cache \
	desc/cache/lru.cache \
	desc/cache/random.cache \
	desc/cache/two_level.cache \
	desc/isa/riscv/rv64gc.isa \
	desc/isa/riscv/rv64i.isa \
	desc/isa/riscv/rva.isa \
	desc/isa/riscv/rvc.isa \
	desc/isa/riscv/rvd.isa \
	desc/isa/riscv/rvf.isa \
	desc/isa/riscv/rvi.isa \
	desc/isa/riscv/rvm.isa \
	desc/isa/riscv/zcd.isa \
	desc/isa/riscv/zicntr.isa \
	desc/isa/riscv/zicsr.isa \
	desc/isa/riscv/zifencei.isa \
	desc/machine/rv64.machine \
	desc/predictor/bimodal.pred \
	desc/predictor/btb.pred \
	desc/predictor/gshare.pred \
	desc/predictor/ras.pred

#include "textflag.h"

// With AVX-512, each entry of a System is one register, Z16 to Z31: its outputs in the
// lower half, and its changes in the upper. A side's states are in the upper half of a
// register too, so the next round does not wait for them to pass through memory.
// Z7 to Z14 each pick one state, and spread it over all lanes.

#define ENTRIES(i, a, b, c, d) VMOVUPS (64*(i))(BX), a; VMOVUPS (64*(i)+64)(BX), b; VMOVUPS (64*(i)+128)(BX), c; VMOVUPS (64*(i)+192)(BX), d
#define FRAME(side, i, entry) VFMADD231PS.BCST (4*i)(side)(AX*4), entry, Z2
#define LANE(i, picker) MOVL $(8+i), AX; VPBROADCASTD AX, picker
#define STATE(op, states, picker, entry, sum) VPERMPS states, picker, Z6; op Z6, entry, sum

#define SIDE(side, states) \
	VMULPS.BCST (side)(AX*4), Z16, Z2;                                  \
	FRAME(side, 1, Z17); FRAME(side, 2, Z18); FRAME(side, 3, Z19);      \
	FRAME(side, 4, Z20); FRAME(side, 5, Z21); FRAME(side, 6, Z22);      \
	FRAME(side, 7, Z23);                                                \
	STATE(VFMADD231PS, states, Z7, Z24, Z2);                            \
	STATE(VMULPS, states, Z9, Z26, Z3);                                 \
	STATE(VMULPS, states, Z11, Z28, Z4);                                \
	STATE(VMULPS, states, Z13, Z30, Z5);                                \
	STATE(VFMADD231PS, states, Z8, Z25, Z2);                            \
	STATE(VFMADD231PS, states, Z10, Z27, Z3);                           \
	STATE(VFMADD231PS, states, Z12, Z29, Z4);                           \
	STATE(VFMADD231PS, states, Z14, Z31, Z5);                           \
	VADDPS      Z3, Z2, Z2;                                             \
	VADDPS      Z5, Z4, Z4;                                             \
	VADDPS      Z4, Z2, Z2;                                             \
	VADDPS      Z2, states, K1, states;                                 \
	VMOVUPS     Y2, (side)(AX*4)

TEXT ·runWide(SB), NOSPLIT, $0-40
	MOVQ            m+0(FP), BX
	MOVQ            state+8(FP), DX
	MOVQ            left+16(FP), SI
	MOVQ            right+24(FP), DI
	MOVQ            n+32(FP), CX
	ENTRIES(0, Z16, Z17, Z18, Z19); ENTRIES(4, Z20, Z21, Z22, Z23)
	ENTRIES(8, Z24, Z25, Z26, Z27); ENTRIES(12, Z28, Z29, Z30, Z31)
	LANE(0, Z7); LANE(1, Z8); LANE(2, Z9); LANE(3, Z10)
	LANE(4, Z11); LANE(5, Z12); LANE(6, Z13); LANE(7, Z14)
	MOVL            $0xFF00, AX
	KMOVW           AX, K1
	VBROADCASTF64X4 (DX), Z0
	VBROADCASTF64X4 32(DX), Z1
	XORQ            AX, AX

loop:
	SIDE(SI, Z0)
	SIDE(DI, Z1)
	ADDQ          $8, AX
	CMPQ          AX, CX
	JLT           loop
	VEXTRACTF64X4 $1, Z0, (DX)
	VEXTRACTF64X4 $1, Z1, 32(DX)
	VZEROUPPER
	RET

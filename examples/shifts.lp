\ Three workers take a shift each. Ada will not work late unless two or more temps are hired.
Minimize
 cost: 4 ada_early + 5 ada_day + ada_late + 2 bo_early + 3 bo_day + 7 bo_late
       + 3 cy_early + 2 cy_day + 8 cy_late + 2 temps + 10
Subject To
 ada:   ada_early + ada_day + ada_late = 1
 bo:    bo_early + bo_day + bo_late = 1
 cy:    cy_early + cy_day + cy_late = 1
 early: ada_early + bo_early + cy_early = 1
 day:   ada_day + bo_day + cy_day = 1
 late:  ada_late + bo_late + cy_late = 1
 help:  temps - 2 ada_late >= 0
Bounds
 1 <= temps <= 3
Binaries
 ada_early ada_day ada_late bo_early bo_day bo_late cy_early cy_day cy_late
Generals
 temps
End

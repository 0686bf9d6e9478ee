\ The largest pen that 23 whole panels enclose against a wall: 6 deep and 11 wide.
Maximize
 area: [ 2 depth * width ] / 2
Subject To
 panels: 2 depth + width <= 23
General
 depth width
End

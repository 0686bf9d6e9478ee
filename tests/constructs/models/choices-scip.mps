* SCIP STATISTICS
*   Problem name     : model
*   Variables        : 7 (2 binary, 0 integer, 0 implicit integer, 5 continuous)
*   Constraints      : 6
NAME          model
OBJSENSE
  MIN
ROWS
 N  Obj 
 L  indlin_i 
 L  indlin_j 
COLUMNS
    INTSTART    'MARKER'                              'INTORG'                             
    b0          Obj                               -5 
    b1          Obj                                1 
    INTEND      'MARKER'                              'INTEND'                             
    x0          Obj                               -3  indlin_j                          -1 
    x0          indlin_i                           1 
    x1          Obj                               -2  indlin_i                           1 
    x2          Obj                                1  indlin_j                          -1 
RHS
    RHS         indlin_i                           1  indlin_j                          -1 
BOUNDS
 BV Bound       b0                                   
 BV Bound       b1                                   
 LO Bound       x2                                -2 
 UP Bound       x2                                 3 
 LO Bound       x0                                -2 
 UP Bound       x0                                 3 
 LO Bound       x1                                -2 
 UP Bound       x1                                 3 
SOS
 S1 s1 
    x0                                 0
    x1                                 1
 S2 s2 
    x0                                 1
    x1                                 2
    x2                                 5
INDICATORS
 IF indlin_i    b0                                 1 
 IF indlin_j    b1                                 0 
ENDATA
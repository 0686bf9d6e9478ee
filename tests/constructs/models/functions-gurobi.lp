\ Model functions
\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  0 x + 0 z + y0 + y1 + y2 + y3 + y4 + y5 + y6 + y7 + y8 + y9 + y10 + y11
   + y12 + y13 + y14 + y15 + y16
Subject To
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 0.5 <= x <= 1
 1 <= z <= 1.5
 -1e+07 <= y0 <= 1e+07
 -1e+07 <= y1 <= 1e+07
 -1e+07 <= y2 <= 1e+07
 -1e+07 <= y3 <= 1e+07
 -1e+07 <= y4 <= 1e+07
 -1e+07 <= y5 <= 1e+07
 -1e+07 <= y6 <= 1e+07
 -1e+07 <= y7 <= 1e+07
 -1e+07 <= y8 <= 1e+07
 -1e+07 <= y9 <= 1e+07
 -1e+07 <= y10 <= 1e+07
 -1e+07 <= y11 <= 1e+07
 -1e+07 <= y12 <= 1e+07
 -1e+07 <= y13 <= 1e+07
 -1e+07 <= y14 <= 1e+07
 -1e+07 <= y15 <= 1e+07
 -1e+07 <= y16 <= 1e+07
Nonlinear Constraints
\ NLC0: y11 - (log2(x) + (log10(x) * tanh(x))) = 0
 NLC0: ( MINUS , -1 , -1 ) ( VARIABLE , y11 , 0 ) ( PLUS , -1 , 0 ) 
  ( LOG2 , -1 , 2 ) ( VARIABLE , x , 3 ) ( MULTIPLY , -1 , 2 ) 
  ( LOG10 , -1 , 5 ) ( VARIABLE , x , 6 ) ( TANH , -1 , 5 ) 
  ( VARIABLE , x , 8 ) = 0
\ NLC1: y12 - (x ^ z) = 0
 NLC1: ( MINUS , -1 , -1 ) ( VARIABLE , y12 , 0 ) ( POW , -1 , 0 ) 
  ( VARIABLE , x , 2 ) ( VARIABLE , z , 2 ) = 0
\ NLC2: y13 - (2 ^ x) = 0
 NLC2: ( MINUS , -1 , -1 ) ( VARIABLE , y13 , 0 ) ( POW , -1 , 0 ) 
  ( CONSTANT , 2 , 2 ) ( VARIABLE , x , 2 ) = 0
\ NLC3: y14 - signpow((x + (-1 * z)),1.5) = 0
 NLC3: ( MINUS , -1 , -1 ) ( VARIABLE , y14 , 0 ) ( SIGNPOW , -1 , 0 ) 
  ( PLUS , -1 , 2 ) ( VARIABLE , x , 3 ) ( MULTIPLY , -1 , 3 ) 
  ( CONSTANT , -1 , 5 ) ( VARIABLE , z , 5 ) ( CONSTANT , 1.5 , 2 ) = 0
\ NLC4: y15 - ((x * log(x)) + logistic(x)) = 0
 NLC4: ( MINUS , -1 , -1 ) ( VARIABLE , y15 , 0 ) ( PLUS , -1 , 0 ) 
  ( MULTIPLY , -1 , 2 ) ( VARIABLE , x , 3 ) ( LOG , -1 , 3 ) 
  ( VARIABLE , x , 5 ) ( LOGISTIC , -1 , 2 ) ( VARIABLE , x , 7 ) = 0
General Constraints
 pow: y0 = POW ( x ^ 3.141592653589793 )
 pieces: ( FuncPieces=-1 FuncPieceError=0.01 ) y1 = EXP ( x )
 g0: y2 = EXP ( x )
 g1: y3 = EXPA ( 2.5 ^ x )
 g2: y4 = LOG ( x )
 g3: y5 = LOG_10 ( x )
 g4: y6 = LOG_2.5 ( x )
 g5: y7 = LOGISTIC ( x )
 g6: y8 = SIN ( x )
 g7: y9 = COS ( x )
 g8: y10 = TAN ( x )
\ y16 = (sin(x) * cos(x)) - exp(tan(z))
 tree: y16 = NL : ( MINUS , -1 , -1 ) ( MULTIPLY , -1 , 0 ) 
  ( SIN , -1 , 1 ) ( VARIABLE , x , 2 ) ( COS , -1 , 1 ) 
  ( VARIABLE , x , 4 ) ( EXP , -1 , 0 ) ( TAN , -1 , 6 ) 
  ( VARIABLE , z , 7 )
End

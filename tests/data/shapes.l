; Small entries in Fractint's format.
Bump { ; a Koch curve
  Angle 6
  Axiom f
  F=f+F--f+F
}
Broken {
  Angle 4
}
Mirrored {
  angle 4
  axiom F+@2F!+@I4F
}
TwoHeadings {
  Angle 4
  Axiom +F\180D/90@Q4D
}
Tinted {
  Angle 4
  Axiom C04F>2F
}

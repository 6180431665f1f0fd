<sbml xmlns="http://www.sbml.org/sbml/level1" level="1" version="2"><model name="m">
<listOfCompartments><compartment name="c"/></listOfCompartments>
<listOfSpecies><species name="A" compartment="c" initialAmount="1"/></listOfSpecies>
<listOfParameters><parameter name="p" value="1"/><parameter name="q"/><parameter name="z"/></listOfParameters>
<listOfRules><parameterRule name="q" formula="piecewise(1,gt(A,p),2)"/><algebraicRule formula="z*z-A+p"/>
<compartmentVolumeRule compartment="c" type="rate" formula="root(3,q)"/></listOfRules>
<listOfReactions><reaction name="r"><listOfReactants><speciesReference species="A"/></listOfReactants>
<kineticLaw formula="k*pow(A,2)/(1+z)"><listOfParameters><parameter name="k" value="2"/></listOfParameters>
</kineticLaw></reaction></listOfReactions></model></sbml>

<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>
<listOfParameters><parameter id="x" value="1" constant="false"/></listOfParameters>
<listOfRules><rateRule variable="x"><math xmlns="http://www.w3.org/1998/Math/MathML">
<apply><max/><ci>x</ci><cn>2</cn></apply></math></rateRule></listOfRules>
<listOfEvents><event useValuesFromTriggerTime="true"><trigger initialValue="false" persistent="false">
<math xmlns="http://www.w3.org/1998/Math/MathML"><apply><gt/><ci>x</ci><cn>1</cn></apply></math></trigger>
<delay><math xmlns="http://www.w3.org/1998/Math/MathML"><cn>1e-4</cn></math></delay>
<priority><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>x</ci></math></priority>
<listOfEventAssignments><eventAssignment variable="x"><math xmlns="http://www.w3.org/1998/Math/MathML">
<apply><minus/><ci>x</ci></apply></math></eventAssignment></listOfEventAssignments></event></listOfEvents>
</model></sbml>

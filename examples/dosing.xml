<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="dosing" name="A drug that is given again, after a lag, whenever it runs low">
    <listOfCompartments>
      <compartment id="plasma" name="Plasma" size="5" spatialDimensions="3" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="drug" name="Drug" compartment="plasma" hasOnlySubstanceUnits="false"
               boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="dose" value="100" constant="true"/>
      <parameter id="k1" name="Elimination rate" value="0.1" constant="true"/>
      <parameter id="low" value="5" constant="true"/>
      <parameter id="lag" value="2" constant="true"/>
      <parameter id="doses" value="1" constant="false"/>
    </listOfParameters>
    <listOfInitialAssignments>
      <initialAssignment symbol="drug">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply><divide/><ci>dose</ci><ci>plasma</ci></apply>
        </math>
      </initialAssignment>
    </listOfInitialAssignments>
    <listOfReactions>
      <reaction id="elimination" reversible="false">
        <listOfReactants>
          <speciesReference species="drug" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>k1</ci><ci>drug</ci><ci>plasma</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
    <listOfEvents>
      <event id="again" useValuesFromTriggerTime="false">
        <trigger initialValue="true" persistent="true">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><lt/><ci>drug</ci><ci>low</ci></apply>
          </math>
        </trigger>
        <delay>
          <math xmlns="http://www.w3.org/1998/Math/MathML"><ci>lag</ci></math>
        </delay>
        <listOfEventAssignments>
          <eventAssignment variable="drug">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply><plus/><ci>drug</ci><apply><divide/><ci>dose</ci><ci>plasma</ci></apply></apply>
            </math>
          </eventAssignment>
          <eventAssignment variable="doses">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply><plus/><ci>doses</ci><cn>1</cn></apply>
            </math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>

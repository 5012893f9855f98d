<?xml version="1.0"?>
<!-- Each way to write a prior in BEAST 2, on one parameter. -->
<beast version="2.7" namespace="beast.base.inference:beast.base.inference.distribution:beast.base.inference.parameter">
<run spec="MCMC" chainLength="60">
<state><stateNode spec="RealParameter" id="x" value="0.5" lower="0.3" upper="0.9"/></state>
<distribution id="posterior" spec="CompoundDistribution">
<distribution id="p0" spec="Prior" x="@x"><distr spec="Normal" mean="1.5" sigma="0.7"/></distribution>
<distribution id="p1" spec="Prior" x="@x"><distr spec="Normal" mean="1.5" tau="3"/></distribution>
<distribution id="p2" spec="Prior" x="@x"><distr spec="LogNormalDistributionModel" M="0.3" S="0.6"/></distribution>
<distribution id="p3" spec="Prior" x="@x"><distr spec="LogNormalDistributionModel" M="2.5" S="0.6" meanInRealSpace="true"/></distribution>
<distribution id="p4" spec="Prior" x="@x"><distr spec="Gamma" alpha="2.5" beta="0.7"/></distribution>
<distribution id="p5" spec="Prior" x="@x"><distr spec="Gamma" alpha="2.5" beta="0.7" mode="ShapeRate"/></distribution>
<distribution id="p6" spec="Prior" x="@x"><distr spec="Gamma" alpha="2.5" beta="0.7" mode="ShapeMean"/></distribution>
<distribution id="p7" spec="Prior" x="@x"><distr spec="Gamma" alpha="2.5" mode="OneParameter"/></distribution>
<distribution id="p8" spec="Prior" x="@x"><distr spec="Gamma"/></distribution>
<distribution id="p9" spec="Prior" x="@x"><distr spec="Exponential" mean="1.7" offset="0.2"/></distribution>
<distribution id="p10" spec="Prior" x="@x"><distr spec="Exponential"/></distribution>
<distribution id="p11" spec="Prior" x="@x"><distr spec="InverseGamma" alpha="2.5" beta="0.7"/></distribution>
<distribution id="p12" spec="Prior" x="@x"><distr spec="LaplaceDistribution" mu="0.5" scale="1.3"/></distribution>
<distribution id="p13" spec="Prior" x="@x"><distr spec="Beta" alpha="2" beta="3.5"/></distribution>
<distribution id="p14" spec="Prior" x="@x"><distr spec="OneOnX"/></distribution>
<distribution id="p15" spec="Prior" x="@x"><distr spec="Uniform"/></distribution>
<distribution id="p16" spec="Prior" x="@x"><distr spec="Normal" mean="0" sigma="1" offset="0.4"/></distribution>
</distribution>
<operator spec="beast.base.inference.operator.RealRandomWalkOperator" parameter="@x" windowSize="0.2" weight="1"/>
<logger logEvery="20" fileName="priors-2.log"><log idref="posterior"/><log idref="x"/>
<plate var="n" range="0:16"><log idref="p$(n)"/></plate>
</logger>
</run>
</beast>

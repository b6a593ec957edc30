"""Orekit's side of orekit_comparison.py: its measurement model, and a laser fit as a process of its own.

    python benchmarks/orekit_fit.py FOLDER

The folder holds Orekit's data files and case.json, with the points already read, edited and weighted.
"""

import json
import math
import sys
from pathlib import Path
from typing import Any

import jpype
import orekit_jpype

_DEGREE_OF_OCEAN_TIDES = 8
_ALBEDO_STEP_RAD = math.radians(20.0)  # about as many patches of the Earth as satorbit's 32
_STEP_ERROR_M = 1e-2


class Peer:
    """A running Orekit, with the frames and bodies of the IERS Conventions 2010."""

    def __init__(self, folder: Path) -> None:
        orekit_jpype.initVM()
        self.o = o = jpype.JPackage("org").orekit
        self.hipparchus = jpype.JPackage("org").hipparchus
        self.folder = folder
        crawler = o.data.DirectoryCrawler(jpype.JClass("java.io.File")(str(folder)))
        o.data.DataContext.getDefault().getDataProvidersManager().addProvider(crawler)
        self.iers = o.utils.IERSConventions.IERS_2010
        self.gcrf, self.itrf = o.frames.FramesFactory.getGCRF(), o.frames.FramesFactory.getITRF(self.iers, False)
        self.earth = o.bodies.OneAxisEllipsoid(6_378_137.0, 1.0 / 298.257223563, self.itrf)
        self.sun, self.moon = o.bodies.CelestialBodyFactory.getSun(), o.bodies.CelestialBodyFactory.getMoon()
        self.vector = self.hipparchus.geometry.euclidean.threed.Vector3D

    def date(self, iso_utc: str) -> Any:
        return self.o.time.AbsoluteDate(iso_utc, self.o.time.TimeScalesFactory.getUTC())

    def source(self, path: Path) -> Any:
        return self.o.data.DataSource(str(path))

    def ranges(self, case: dict[str, Any]) -> list[Any]:
        """With tides, ocean loading, Mendes-Pavlis, Shapiro, the centre of mass, and a bias for each station."""
        o, weather = self.o, self.o.models.earth.weather
        modifiers, stations = o.estimation.measurements.modifiers, self._stations(case["stations"])
        centre = modifiers.Bias(["centre"], [-case["centre_of_mass_m"]], [1.0], [-1.0], [1.0])
        shapiro = modifiers.ShapiroRangeModifier(o.utils.Constants.EGM96_EARTH_MU)
        biases = {code: modifiers.Bias([f"bias {code}"], [0.0], [0.01], [-1e6], [1e6]) for code in stations}
        for bias in biases.values():
            bias.getParametersDrivers().get(0).setSelected(True)
        satellite, found = o.estimation.measurements.ObservableSatellite(0), []
        for code, received, range_m, sigma_m, pressure_pa, temperature_k, humidity, wavelength_m in case["points"]:
            station = stations[code]
            height_m = station.getBaseFrame().getPoint().getAltitude()
            vapour_pa = weather.water.CIPM2007().waterVaporPressure(pressure_pa, temperature_k, humidity)
            air = weather.PressureTemperatureHumidity(
                height_m, pressure_pa, temperature_k, vapour_pa, math.nan, math.nan
            )
            delay = o.models.earth.troposphere.MendesPavlisModel(
                weather.ConstantPressureTemperatureHumidityProvider(air), wavelength_m, o.utils.units.Unit.METRE
            )
            point = o.estimation.measurements.Range(
                station, True, self.date(received), range_m, sigma_m, 1.0, satellite
            )
            for modifier in (modifiers.RangeTroposphericDelayModifier(delay), shapiro, centre, biases[code]):
                point.addModifier(modifier)
            found.append(point)
        return found

    def fit(self, case: dict[str, Any]) -> dict[str, Any]:
        o, points = self.o, self.ranges(case)
        start = self.date(min(point[1] for point in case["points"])).shiftedBy(-60.0)
        sgp4 = o.propagation.analytical.tle.TLEPropagator.selectExtrapolator(
            o.propagation.analytical.tle.TLE(*case["tle"])
        )
        field = o.forces.gravity.potential.GravityFieldFactory.getNormalizedProvider(case["degree"], case["degree"])
        orbit = o.orbits.EquinoctialOrbit(sgp4.getPVCoordinates(start, self.gcrf), self.gcrf, field.getMu())
        integrator = o.propagation.conversion.DormandPrince853IntegratorBuilder(1e-3, 600.0, _STEP_ERROR_M)
        builder = o.propagation.conversion.NumericalPropagatorBuilder(
            orbit, integrator, o.orbits.PositionAngleType.MEAN, 1.0
        )
        builder.setMass(case["mass_kg"])
        for force in [*self._forces(field, case), *self._empirical(orbit)]:
            builder.addForceModel(force)
        solver = self.hipparchus.optim.nonlinear.vector.leastsquares.GaussNewtonOptimizer(
            self.hipparchus.linear.QRDecomposer(1e-14), False
        )
        estimator = o.estimation.leastsquares.BatchLSEstimator(solver, builder)
        estimator.setConvergenceChecker(
            self.hipparchus.optim.nonlinear.vector.leastsquares.EvaluationRmsChecker(0.01, 0.0)
        )
        estimator.setMaxIterations(25)
        estimator.setMaxEvaluations(25)
        for point in points:
            estimator.addMeasurement(point)
        estimator.estimate()
        last = estimator.getLastEstimations().values()
        squares = [(each.getObservedValue()[0] - each.getEstimatedValue()[0]) ** 2 for each in last]
        return {"rms_m": math.sqrt(sum(squares) / len(squares)), "iterations": int(estimator.getEvaluationsCount())}

    def _stations(self, entries: dict[str, Any]) -> dict[str, Any]:
        o, displacement = self.o, self.o.models.earth.displacement
        constants = o.utils.Constants
        tide = displacement.TidalDisplacement(
            constants.EIGEN5C_EARTH_EQUATORIAL_RADIUS,
            constants.JPL_SSD_SUN_EARTH_PLUS_MOON_MASS_RATIO,
            constants.JPL_SSD_EARTH_MOON_MASS_RATIO,
            self.sun,
            self.moon,
            self.iers,
            False,
        )
        sites = displacement.OceanLoadingCoefficientsBlqParser().parse(self.source(self.folder / "loading.blq"))
        loading = {str(site.getSiteName()).strip(): site for site in sites}
        history, stations = o.frames.FramesFactory.findEOP(self.itrf), {}
        for code, entry in entries.items():
            place = self.earth.transform(self.vector(*entry["position_itrf_m"]), self.itrf, None)
            motions = [tide]
            if entry["loading"]:
                motions.append(displacement.OceanLoading(self.earth, loading[entry["loading"]]))
            frame = o.frames.TopocentricFrame(self.earth, place, code)
            stations[code] = o.estimation.measurements.GroundStation(frame, history, *motions)
        return stations

    def _forces(self, field: Any, case: dict[str, Any]) -> list[Any]:
        o, gravity, radiation = self.o, self.o.forces.gravity, self.o.forces.radiation
        ut1 = o.time.TimeScalesFactory.getUT1(self.iers, True)
        body = (self.itrf, field.getAe(), field.getMu())
        planets = [o.bodies.CelestialBodyFactory.getBody(name) for name in ("Venus", "Jupiter")]
        sphere = radiation.IsotropicRadiationSingleCoefficient(case["area_m2"], case["cr"])
        for driver in sphere.getRadiationParametersDrivers():
            driver.setSelected(driver.getName() == radiation.RadiationSensitive.REFLECTION_COEFFICIENT)
        return [
            gravity.HolmesFeatherstoneAttractionModel(self.itrf, field),
            *(gravity.ThirdBodyAttraction(each) for each in (self.sun, self.moon, *planets)),
            gravity.SolidTides(*body, field.getTideSystem(), self.iers, ut1, self.sun, self.moon),
            gravity.OceanTides(*body, _DEGREE_OF_OCEAN_TIDES, _DEGREE_OF_OCEAN_TIDES, self.iers, ut1),
            gravity.Relativity(field.getMu()),
            gravity.LenseThirringRelativity(field.getMu(), self.itrf),
            gravity.DeSitterRelativity(),
            radiation.SolarRadiationPressure(self.sun, self.earth, sphere),
            radiation.KnockeRediffusedForceModel(self.sun, sphere, field.getAe(), _ALBEDO_STEP_RAD),
        ]

    def _empirical(self, orbit: Any) -> list[Any]:
        """Constant along the track, and a sine and a cosine of one revolution along and across it."""
        o, empirical = self.o, self.o.forces.empirical
        axes = o.attitudes.LofOffset(self.gcrf, o.frames.LOFType.QSW)
        steady = empirical.PolynomialAccelerationModel("along", orbit.getDate(), 0)
        terms = [(self.vector.PLUS_J, steady)]
        for name, axis in (("along", self.vector.PLUS_J), ("cross", self.vector.PLUS_K)):
            for phase_rad in (0.0, math.pi / 2.0):
                wave = empirical.HarmonicAccelerationModel(
                    f"{name} {phase_rad:.0f}", orbit.getDate(), orbit.getKeplerianPeriod(), 1
                )
                wave.getParametersDrivers().get(1).setValue(phase_rad)
                terms.append((axis, wave))
        for _, model in terms:
            model.getParametersDrivers().get(0).setSelected(True)
        return [empirical.ParametricAcceleration(axis, axes, model) for axis, model in terms]


if __name__ == "__main__":
    case_folder = Path(sys.argv[1])
    print(json.dumps(Peer(case_folder).fit(json.loads((case_folder / "case.json").read_text()))))

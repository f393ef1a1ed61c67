namespace Gradless.Cli.Tests.Programs;

public sealed class SampleTests : Sandbox
{
    [Fact]
    public async Task TheFilterBecomesAButterworthFilter()
    {
        Needs.Program("ngspice");
        CopyIn("samples/filter");
        var run = (await Run("minimize study.toml --json")).Expect(0);

        // A singly terminated third-order prototype has the elements 3/2, 4/3 and 1/2.
        const double omega = 2 * Math.PI * 2000, load = 8;
        Assert.Equal(1, run["point.l1"] / (1.5 * load / omega), 1e-4);
        Assert.Equal(1, run["point.c2"] / (4.0 / 3 / load / omega), 1e-4);
        Assert.Equal(1, run["point.l3"] / (0.5 * load / omega), 1e-4);
    }

    [Fact]
    public async Task TheLightestBeamIsThatOfBeamTheory()
    {
        Needs.Program("ccx");
        CopyIn("samples/beam");
        var run = (await Run("minimize study.toml --json")).Expect(0);

        // The tip's step is as low as its stress 6M/(bh²) allows, with M at the first integration point, 21.1 mm into the step.
        // The deflection is kΣc/h³ with c = 19, 7 and 1, so the other steps share the rest of it with h⁴ in proportion to c.
        const double load = 2000, width = 20, step = 400, k = 4 * load * step * step * step / (210_000 * width);
        double tip = Math.Sqrt(6 * load * (step - 21.1) / (width * 150));
        double unit = Math.Cbrt((Math.Pow(19, 0.25) + Math.Pow(7, 0.25)) / ((12 / k) - Math.Pow(tip, -3)));
        Assert.Equal(1, run["point.root"] / (unit * Math.Pow(19, 0.25)), 0.01);
        Assert.Equal(1, run["point.middle"] / (unit * Math.Pow(7, 0.25)), 0.01);
        Assert.Equal(1, run["point.tip"] / tip, 0.01);
        Assert.InRange(run["constraints.0.value"], 149.9, 150);
        Assert.InRange(run["outputs.deflection"], 11.99, 12);
    }

    [Fact]
    public async Task TheTrussIsTheLightestThatTheCatalogueAllows()
    {
        Needs.Program("ccx");
        CopyIn("samples/truss");
        var run = (await Run("minimize study.toml --json")).Expect(0);

        // The truss is statically determinate, so each group's lightest tube follows from the depth. Its deflection does not bind.
        (double Area, double Inertia)[] tubes =
            [.. LinesOf("tubes.csv").Skip(1).Select(line => line.Split(',')).Select(row => (Number(row[1]), Number(row[2])))];
        double Lightest(double force, double buckling) =>
            tubes.Where(tube => force <= 200 * tube.Area && force * buckling * buckling <= Math.PI * Math.PI * 105_000 * tube.Inertia)
                .Min(tube => tube.Area);
        double Mass(double depth) => Math.Sqrt((1500 * 1500) + (depth * depth)) is var brace
            ? 7.85e-6 * ((12_000 * Lightest(315e6 / depth, 0)) + (9000 * Lightest(360e6 / depth, 3000))
                + (8 * brace * Lightest(90e3 * brace / depth, brace)))
            : 0;
        Assert.Equal(Mass(run["point.depth"] + 0.01), run["value"], 0.01);
        Assert.InRange(run["value"] / Enumerable.Range(1000, 2001).Min(depth => Mass(depth)), 0.999, 1.001);
        Assert.StartsWith("CHS ", run.At("point.top").GetString());

        static double Number(string cell) => double.Parse(cell, System.Globalization.CultureInfo.InvariantCulture);
    }

    [Fact]
    public async Task TheActiveFilterMeetsItsMaskWithStandardParts()
    {
        Needs.Program("ngspice");
        CopyIn("samples/active-filter");
        var run = (await Run("minimize study.toml --json")).Expect(0);

        // A unity-gain Sallen-Key stage has the response 1/(1 + sC₂(R₁ + R₂) + s²R₁R₂C₁C₂).
        double Stage(double w, double r1, double r2, double c1, double c2) =>
            -10 * Math.Log10(Math.Pow(1 - (w * w * r1 * r2 * c1 * c2), 2) + Math.Pow(w * c2 * (r1 + r2), 2));
        double Gain(double hertz) => ((int[])[1, 3]).Sum(k =>
            Stage(Math.Tau * hertz, run[$"point.r{k}"], run[$"point.r{k + 1}"], run[$"point.c{k}"], run[$"point.c{k + 1}"]));
        Assert.All(Enumerable.Range(1, 100), k => Assert.InRange(Gain(10 * k), -0.25, 0.25));
        Assert.InRange(Gain(3000), -60, -42);
        Assert.All(Enumerable.Range(1, 4), k =>
            Assert.Equal(Math.Round(96 * Math.Log10(run[$"point.r{k}"])), 96 * Math.Log10(run[$"point.r{k}"]), 0.21));
    }

    [Fact]
    public async Task TheSpringIsIdentified()
    {
        Needs.Program("python3");
        CopyIn("samples/spring");
        var run = (await Run("minimize study.toml --json")).Expect(0);
        Assert.Equal(4, run["point.stiffness"], 1e-4);
        Assert.Equal(0.6, run["point.damping"], 1e-4);
    }
}

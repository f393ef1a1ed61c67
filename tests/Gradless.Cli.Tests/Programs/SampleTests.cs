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
    public async Task TheSpringIsIdentified()
    {
        Needs.Program("python3");
        CopyIn("samples/spring");
        var run = (await Run("minimize study.toml --json")).Expect(0);
        Assert.Equal(4, run["point.stiffness"], 1e-4);
        Assert.Equal(0.6, run["point.damping"], 1e-4);
    }
}

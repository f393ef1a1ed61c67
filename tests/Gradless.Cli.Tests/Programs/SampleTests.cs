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
    public async Task TheSpringIsIdentified()
    {
        Needs.Program("python3");
        CopyIn("samples/spring");
        var run = (await Run("minimize study.toml --json")).Expect(0);
        Assert.Equal(4, run["point.stiffness"], 1e-4);
        Assert.Equal(0.6, run["point.damping"], 1e-4);
    }
}

namespace Gradless.Tests.Minimization.Runs;

public class BindingTests
{
    [Theory]
    [InlineData(132, -4, 0, false)]
    [InlineData(149.95, -4, 0, true)]
    [InlineData(149.95, 0, 0, false)]
    [InlineData(147, -4, 1, true)]
    [InlineData(150, 0, 0, true)]
    [InlineData(170, double.NaN, 0, true)]
    public void AnOutputBindsOnlyAtItsLimit(double stress, double multiplier, double noise, bool binds)
    {
        var options = new MinimizeOptions();
        OutputRoles roles = options.RolesWith([Limit.AtMost(150)]);
        RunPlan plan = options.Check([1], roles);
        ConstraintResult found = Binding.ConstraintsAt(new([1], [7, stress]), plan, roles, [multiplier], [0, noise])[0];
        Assert.Equal((binds, binds ? multiplier : 0), (found.Active, found.Multiplier));
    }

    [Theory]
    [InlineData(1e9, 1e9 + 1, true)]
    [InlineData(1e-9, 2e-9, false)]
    public void NearnessToALimitOfZeroGoesByTheVariablesSizes(double x, double y, bool binds)
    {
        var options = new MinimizeOptions { VariableConstraints = [new(p => p[0] - p[1], Limit.AtMost(0))] };
        OutputRoles roles = options.RolesWith([]);
        Assert.Equal(binds, Binding.ConstraintsAt(new([x, y], [7]), options.Check([x, y], roles), roles, [-1], null)[0].Active);
    }
}

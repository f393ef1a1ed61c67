namespace Gradless;

/// <summary>The errors of a maximum of the likelihood: the covariance is the inverse of the Hessian of −log L.</summary>
internal sealed class LikelihoodAnalysis(DescentEnd end, Uncertainty found) : ErrorAnalysis(end, found)
{
    public override IEnumerable<PointSet> Steps()
    {
        int[] variables = Moving;
        if (ActiveLimits.Length > 0 || Problem.Roles.Terms > 1)
        {
            Found.Withhold("a likelihood has them only as one smooth value, where no constraint binds");
            yield break;
        }

        if (variables.Length == 0)
        {
            yield break;
        }

        var moving = new FreeVariables(End.Sample.Point, variables);
        var stage = new AutomaticSteps(Derivatives(moving), () => End.Remaining);
        foreach (PointSet points in moving.Expand(stage.Steps()))
        {
            yield return points;
        }

        Findings findings = stage.Findings[0];
        if (Obstacle(findings, variables) is { } obstacle)
        {
            Found.Withhold(obstacle);
        }
        else if (Covariance.OfHessian(findings.Hessian, findings.HessianError) is not { } covariance
            || !(Math.Sqrt(covariance.NewtonStep(findings.Gradient).SquaredLength) <= NegligibleStep))
        {
            Found.Withhold(NotAtMinimum);
        }
        else
        {
            Record(covariance, variables, 1, StudentT.Normal);
        }
    }

    private DerivativeProblem Derivatives(FreeVariables moving)
    {
        DescentProblem reduced = (Problem with { Start = End.Sample, Sizes = Sizes }).Reduce(moving);
        Box box = Box.Around(reduced.Start.Point, "point", reduced.Lower, reduced.Upper);
        return new DerivativeProblem(reduced.Start.Point, box, Problem.Roles.Count, new DerivativeOptions { FullHessian = true, Noise = Problem.Noise })
        {
            Values = End.Sample.Values,
            Grid = reduced.Grid,
            Sizes = [.. reduced.Sizes.Select((size, i) => Math.Max(size, Math.Abs(reduced.Start.Point[i])))],
        };
    }

    private string? Obstacle(Findings findings, int[] variables)
    {
        DerivativeWarning? warning = findings.Warnings.Find(warning => warning.Kind != DerivativeWarningKind.Flat);
        string where = warning?.Variable is { } i ? $" along {Uncertainty.Names([ParameterOf(variables[i])])}" : "";
        return warning?.Kind switch
        {
            null when findings.HessianError.All(row => row.All(double.IsFinite)) => null,
            DerivativeWarningKind.NotSmooth => $"the function is not smooth{where}",
            DerivativeWarningKind.OutOfBudget => "the budget ran out before the Hessian was measured",
            _ => $"the Hessian could not be measured{where}",
        };
    }
}

namespace Gradless;

/// <summary>One fit: a minimisation, and then the analysis of its errors. A driver runs <see cref="Gateway"/>.</summary>
internal sealed class FitRun
{
    private readonly MinimizeRun run;

    /// <summary>Null if no errors are wanted.</summary>
    private readonly Func<DescentEnd, Uncertainty, ErrorAnalysis>? analysis;
    private Uncertainty? found;
    private bool isAnalysed;
    private FitResult? final;

    private FitRun(
        IReadOnlyList<double> start, OptimizationOptions options, OutputRoles roles, Func<DescentEnd, Uncertainty, ErrorAnalysis>? analysis)
    {
        this.analysis = analysis;
        run = new MinimizeRun(start, options, roles) { Sequel = analysis is null ? null : Analyse };
    }

    public Gateway Gateway => run.Gateway;

    /// <summary>A fit of a function that gives so many residuals, and then one value for each limit.</summary>
    public static FitRun OfResiduals(int count, IReadOnlyList<double> start, FitOptions? options)
    {
        options ??= new FitOptions();
        OutputRoles roles = options.RolesWith(count);
        return new(start, options.Weighted(roles), roles, options.Errors ? Analysis : null);

        ErrorAnalysis Analysis(DescentEnd end, Uncertainty found) => new ResidualAnalysis(end, found, options);
    }

    /// <summary>A fit of a function that gives −log L, or log L if the options maximise, and then one value for each limit.</summary>
    public static FitRun OfLikelihood(IReadOnlyList<Limit> limits, IReadOnlyList<double> start, MinimizeOptions? options)
    {
        options ??= new MinimizeOptions();
        return new(start, options, options.RolesWith(limits), (end, found) => new LikelihoodAnalysis(end, found));
    }

    public FitResult Result()
    {
        FitResult result = final ?? Describe(run.Result());
        final = Gateway.IsFinished ? result : null;
        return result;
    }

    private static bool IsAtMinimum(MinimizeStatus status) => status is MinimizeStatus.Converged or MinimizeStatus.NoiseLimited;

    private IEnumerable<PointSet> Analyse(DescentEnd end)
    {
        (found, isAnalysed) = (IsAtMinimum(end.Verdict.Status) ? NothingKnown() : null, false);
        foreach (PointSet points in found is null ? [] : analysis!(end, found).Steps())
        {
            yield return points;
        }

        // A stage that has overturned the verdict has moved the point too, and what it found belongs to the old one.
        (found, isAnalysed) = (IsAtMinimum(end.Verdict.Status) ? found : null, true);
    }

    private Uncertainty NothingKnown() => new(new ParameterStatus[Gateway.Plan.Start.Length]);

    private FitResult Describe(MinimizeResult minimum)
    {
        Uncertainty? atPoint = Gateway.IsFinished && run.ReturnsSequelsPoint ? found : null;
        Uncertainty known = atPoint ?? NothingKnown();
        MarkBounds(known.Statuses, [.. minimum.Point]);
        if (minimum.Roles.Aggregate is not (Aggregate.Single or Aggregate.Largest))
        {
            int unknowns =
                known.Statuses.Count(status => status == ParameterStatus.Free) - minimum.Constraints.Count(limit => limit.Active);
            known.DegreesOfFreedom ??= Math.Max(minimum.Roles.Terms - Math.Max(unknowns, 0), 0);
        }

        if (Gateway.IsFinished && analysis is not null && atPoint is null)
        {
            known.Withhold("the fit did not reach a minimum");
        }
        else if (Gateway.IsFinished && analysis is not null && !isAnalysed)
        {
            string cause = Gateway.Halt switch { Halt.Budget => "budget ran out", Halt.Time => "time ran out", _ => "run was stopped" };
            known.Warnings.Add($"The {cause} before all errors and intervals were found.");
        }

        return new FitResult(minimum, known);
    }

    private void MarkBounds(ParameterStatus[] statuses, double[] point)
    {
        (Box box, Grid? grid) = (Gateway.Plan.Box, Gateway.Plan.Options.Grid);
        int[] free = FreeVariables.Within(point, box).Indices;
        for (int i = 0; i < point.Length; i++)
        {
            statuses[i] = Array.BinarySearch(free, i) < 0 ? ParameterStatus.Fixed
                : Neighbourhood.IsOnBound(i, point[i], box.Lower(i), box.Upper(i), grid) ? ParameterStatus.OnBound
                : statuses[i];
        }
    }
}

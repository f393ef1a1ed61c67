namespace Gradless;

/// <summary>One fit: a minimisation, and then the analysis of its errors. A driver runs <see cref="Gateway"/>.</summary>
internal sealed class FitRun
{
    private readonly MinimizeRun run;
    private readonly FitSubject subject;
    private readonly OutputLog? log;
    private (DescentEnd End, ErrorAnalysis Analysis)? latest;
    private Uncertainty? found;
    private bool isAnalysed;
    private FitResult? final;

    private FitRun(IReadOnlyList<double> start, OptimizationOptions options, OutputRoles roles, FitSubject subject, OutputLog? log)
    {
        (this.subject, this.log) = (subject, log);
        Require.NoNulls(subject.Derived, "Derived");
        string? twice = subject.Derived.Select(each => each.Name)
            .FirstOrDefault(name => options.Names?.Contains(name) == true || subject.Derived.Count(each => each.Name == name) > 1);
        Require.That(twice is null, "Derived", $"a list with {twice}", "that name is given twice");
        run = new MinimizeRun(start, log is null ? options : options with { Raw = log.Around(options.Raw!) }, roles)
        {
            Sequel = WantsErrors || subject.Rows!.NeedsBalance ? end => HeldDiscrete.Run(end, held => Analyse(held, end)) : null,
        };
        log?.Earlier = Gateway.RawOutputsAt;
    }

    public Gateway Gateway => run.Gateway;

    private bool WantsErrors => subject.Options?.Errors ?? true;

    /// <summary>A fit of a function that gives so many residuals, then one value for each limit, and then any further outputs.</summary>
    public static FitRun OfResiduals(
        int count, IReadOnlyList<double> start, FitOptions? options, Func<double, double[], double>? curve = null)
    {
        options ??= new FitOptions();
        Require.AtLeastOne(count, nameof(count));
        Require.That(options.FurtherOutputs >= 0, nameof(options.FurtherOutputs), options.FurtherOutputs, "it must not be negative");
        var rows = new FitRows(options, count, Require.Point(start).Length);
        OutputRoles roles = options.RolesWith(rows.Terms);
        RawOutputs? raw = rows.Mapped(options.Raw);
        int kept = options.Raw?.Count ?? options.FurtherOutputs;
        var subject = new FitSubject(options.Derived ?? []) { Rows = rows, Options = options, Curve = curve };
        options = options with { Raw = raw, Baseline = rows.Baseline, Grouping = options.Grouping?.WithRowsOn(rows.ParametersWithPriors) };
        return new(start, options, roles, subject, kept > 0 ? new OutputLog(kept) : null);
    }

    /// <summary>A fit of a function that gives −log L, or log L if the options maximise, and then one value for each limit.</summary>
    public static FitRun OfLikelihood(
        IReadOnlyList<Limit> limits,
        IReadOnlyList<double> start,
        MinimizeOptions? options,
        IReadOnlyList<DerivedQuantity>? derived = null,
        int? observations = null)
    {
        options ??= new MinimizeOptions();
        var subject = new FitSubject(derived ?? []) { Observations = observations };
        return new(start, options, options.RolesWith(limits), subject, options.Raw is { } raw ? new OutputLog(raw.Count) : null);
    }

    public FitResult Result()
    {
        if (final is null && Gateway.IsFinished && latest is (var end, { HasAnswer: false }))
        {
            Verdict verdict = Gateway.Halt == Halt.Time ? new(Cause.Time, Gateway.Plan.MaxTime!.Value.TotalSeconds)
                : Gateway.Halt == Halt.Budget || Gateway.Remaining < 2 * end.Problem.Dimension ? new(Cause.Budget, Gateway.Plan.Budget)
                : end.Verdict.ClaimsMinimum ? new(Cause.LowerPoint)
                : end.Verdict;
            (end.Verdict, found) = (verdict.WithNote("The scatter of the data, which sets their weights, has not settled."), null);
        }

        FitResult result = final ?? Describe(run.Result());
        final = Gateway.IsFinished ? result : null;
        return result;
    }

    /// <param name="end">Where the descent ended, in the continuous variables.</param>
    /// <param name="ofRun">The same with the discrete ones.</param>
    private IEnumerable<PointSet> Analyse(DescentEnd end, DescentEnd ofRun)
    {
        // A descent may have stalled only because its blocks were far out of balance.
        bool goesOn = end.Verdict.ClaimsMinimum || (end.Verdict.Status == MinimizeStatus.Stalled && subject.Rows?.NeedsBalance == true);
        (found, latest, isAnalysed) = (goesOn ? NothingKnown() : null, null, false);
        if (found is not null)
        {
            double[] start = Gateway.Best!.Exists ? Gateway.Best.Point.ToArray() : Gateway.Plan.Start;
            int[] all = [.. Enumerable.Range(0, start.Length)];
            double[] whole = new FreeVariables(start, ofRun.Problem.UserIndices ?? all).Expand(ofRun.Sample.Point);
            var context = new AnalysisContext(found, new(whole, end.Problem.UserIndices ?? all), log);
            ErrorAnalysis analysis = subject is { Rows: { } rows, Options: { } options }
                ? SparseAnalysis.For(end, context, rows, options) ?? new ResidualAnalysis(end, context, rows, options)
                : new LikelihoodAnalysis(end, context);
            latest = (ofRun, analysis);
            foreach (PointSet points in log?.During(analysis.Steps()) ?? analysis.Steps())
            {
                yield return points;
            }
        }

        // A stage that has overturned the verdict has moved the point too, and what it found belongs to the old one.
        (found, isAnalysed) = (end.Verdict.ClaimsMinimum ? found : null, true);
    }

    private Uncertainty NothingKnown() => new(Gateway.Plan.Start.Length, ((OptimizationOptions)Gateway.Plan.Options).Names);

    private FitResult Describe(MinimizeResult minimum)
    {
        Uncertainty? atPoint = Gateway.IsFinished && run.ReturnsSequelsPoint ? found : null;
        Uncertainty known = atPoint ?? NothingKnown();
        MarkBounds(known.Statuses, [.. minimum.Point]);
        known.Determined ??= known.Statuses.Count(status => status != ParameterStatus.Fixed)
            - minimum.Constraints.Count(limit => limit.Limit.IsEquality);
        if (subject.Rows is { } rows)
        {
            int unknowns =
                known.Statuses.Count(status => status == ParameterStatus.Free) - minimum.Constraints.Count(limit => limit.Active);
            known.DegreesOfFreedom ??= Math.Max(rows.Counted - Math.Max(unknowns, 0), 0);
        }

        if (Gateway.IsFinished && WantsErrors && atPoint is null)
        {
            known.Withhold("the fit did not reach a minimum");
        }
        else if (Gateway.IsFinished && WantsErrors && !isAnalysed)
        {
            string cause = Gateway.Halt switch { Halt.Budget => "budget ran out", Halt.Time => "time ran out", _ => "run was stopped" };
            known.Warnings.Add($"The {cause} before all errors and intervals were found.");
        }

        if (WantsErrors && atPoint is not null && Gateway.Plan.HasDiscreteVariables)
        {
            known.Warnings.Add("The errors hold the discrete values fixed. If a runner-up fits nearly as well, they are too small.");
        }

        known.Outputs = log is null ? [] : log.Of(minimum.RawOutputs) ?? known.Outputs ?? log.Unknown;
        return new FitResult(minimum, known, subject, Gateway.Plan.Sign);
    }

    private void MarkBounds(ParameterStatus[] statuses, double[] point)
    {
        (Box box, Grid? grid) = (Gateway.Plan.Box, Gateway.Plan.Options.Grid);
        int[] free = FreeVariables.Within(point, box).Indices;
        for (int i = 0; i < point.Length; i++)
        {
            statuses[i] = Array.BinarySearch(free, i) < 0 || grid?.AllowedValuesOf(i) is not null ? ParameterStatus.Fixed
                : statuses[i] == ParameterStatus.Undetermined ? statuses[i]
                : Neighbourhood.IsOnBound(i, point[i], box.Lower(i), box.Upper(i), grid) ? ParameterStatus.OnBound
                : statuses[i];
        }
    }
}

/// <summary>What is fitted: residuals, which have rows and options, or else a likelihood.</summary>
/// <param name="Derived">The quantities to estimate with the parameters.</param>
internal sealed record FitSubject(IReadOnlyList<DerivedQuantity> Derived)
{
    public FitRows? Rows { get; init; }

    public FitOptions? Options { get; init; }

    /// <summary>The model at one x, if it was given as such.</summary>
    public Func<double, double[], double>? Curve { get; init; }

    /// <summary>The number of a likelihood's data, if it is known.</summary>
    public int? Observations { get; init; }
}

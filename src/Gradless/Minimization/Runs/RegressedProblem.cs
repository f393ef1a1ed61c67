namespace Gradless;

/// <summary>A search's problem with each of its values replaced by a regression on samples. Its optimum costs no evaluation.</summary>
internal sealed class RegressedProblem
{
    /// <summary>Each value needs a regression of its own, which takes up to a second.</summary>
    private const int MostOutputs = 60;

    /// <summary>The regressions take the samples nearest to the best, up to this many.</summary>
    private const int MostSamples = 300;

    /// <summary>A regression needs this many samples for each parameter of a plane.</summary>
    private const int LeastSamplesPerVariable = 3;

    /// <summary>A search of the regressions ends after this many evaluations for each of them.</summary>
    private const int SearchLength = 30;

    private readonly RunPlan plan;
    private readonly Variable[] variables;
    private readonly Chart even, logarithmic;
    private readonly Output[] outputs;

    private RegressedProblem(RunPlan plan, Variable[] variables, int[] varied, IEnumerable<Sample> samples, double[] centre)
    {
        (this.plan, this.variables) = (plan, variables);
        even = new(varied, [.. varied.Select(i => AxisOf(variables[i], byLogarithm: false))]);
        logarithmic = new(varied, [.. varied.Select(i => AxisOf(variables[i], byLogarithm: true))]);
        Sample[] nearest = [.. samples.Select((sample, k) => (sample, k)).OrderBy(each => Distance(each.sample.Point, centre))
            .Take(MostSamples).OrderBy(each => each.k).Select(each => each.sample)];
        outputs =
            [.. Enumerable.Range(0, plan.Outputs).Select(j => Regress(nearest, [.. nearest.Select(each => each.Values[j])]))];
    }

    /// <summary>The largest share of a value's variance that its regression fails to predict at left-out samples.</summary>
    public double Unexplained => outputs.Max(output => output.Unexplained);

    /// <summary>The problem within its bounds, or within the samples' range where a bound is missing; null if they are too few.</summary>
    public static RegressedProblem? Of(RunPlan plan, IReadOnlyList<Sample> samples, double[] best)
    {
        int[] varied = [.. Enumerable.Range(0, best.Length).Where(i => samples.Any(sample => sample.Point[i] != best[i]))];
        Variable[] variables = [.. plan.Variables.Select((variable, i) => variable with
        {
            Lower = double.IsFinite(variable.Lower) && varied.Contains(i) ? variable.Lower : samples.Min(sample => sample.Point[i]),
            Upper = double.IsFinite(variable.Upper) && varied.Contains(i) ? variable.Upper : samples.Max(sample => sample.Point[i]),
        })];
        bool hasEnough = Math.Min(samples.Count, MostSamples) >= LeastSamplesPerVariable * (varied.Length + 1);
        return plan.Outputs <= MostOutputs && varied.Length > 0 && hasEnough ? new(plan, variables, varied, samples, best) : null;
    }

    /// <summary>The largest difference in a variable, as a share of its range or of the range of its logarithm.</summary>
    public double Distance(double[] a, double[] b) => Math.Max(even.Distance(a, b), logarithmic.Distance(a, b));

    /// <summary>The best optimum that searches of the regressions find from some points.</summary>
    public double[] OptimumFrom(IEnumerable<double[]> starts) =>
        [.. starts.Select(Search).MinBy(result => (!result.Feasible, result.Feasible ? result.Value : 0))!.Point];

    /// <summary>Takes a new evaluation, which the regressions then give exactly.</summary>
    public void Add(Sample sample)
    {
        for (int j = 0; j < outputs.Length; j++)
        {
            outputs[j].Add(sample.Point, sample.Values[j]);
        }
    }

    private static Axis AxisOf(Variable variable, bool byLogarithm) => variable switch
    {
        { Allowed: { Choices: not null } choices } =>
            Axis.Among([.. Enumerable.Range(0, (int)choices.Count).Select(k => choices[k])], scale: null),
        { Lower: > 0 } when byLogarithm => Axis.Logarithmic(variable.Lower, variable.Upper),
        _ => Axis.Uniform(variable.Lower, variable.Upper),
    };

    /// <summary>Regresses the values as they are, and as a power law would suit them, and keeps what predicts better.</summary>
    private Output Regress(Sample[] samples, double[] values)
    {
        var plain = new Output(even, ValueWarp.None, samples, values);
        return plain.Unexplained < BoxRegression.AlmostExact ? plain : new[]
        {
            plain,
            new Output(logarithmic, PowerLaw.WarpFor([.. samples.Select(sample => logarithmic.Of(sample.Point))], values), samples, values),
        }.MinBy(output => output.LogError)!;
    }

    private MinimizeResult Search(double[] start)
    {
        var options = new MinimizeOptions
        {
            Variables = variables,
            VariableConstraints = (plan.Options as OptimizationOptions)?.VariableConstraints,
            MaxEvaluations = SearchLength * (even.Axes.Length + 1),
        };
        var run = new MinimizeRun([.. start.Select((x, i) => Math.Clamp(x, variables[i].Lower, variables[i].Upper))], options, plan.Roles!);
        Drivers.Run(run.Gateway, Predict, CancellationToken.None);
        return run.Result();
    }

    private void Predict(ReadOnlySpan<double> x, Span<double> values)
    {
        for (int j = 0; j < outputs.Length; j++)
        {
            values[j] = outputs[j].At([.. x]);
        }
    }

    /// <summary>The coordinates of the variables that the samples vary.</summary>
    private sealed record Chart(int[] Varied, Axis[] Axes)
    {
        public double[] Of(double[] point) => [.. Axes.Select((axis, k) => axis.Coordinate(point[Varied[k]]))];

        public double Distance(double[] a, double[] b) => Of(a).Zip(Of(b), (x, y) => Math.Abs(x - y)).Max();
    }

    private sealed class Output
    {
        private readonly Chart chart;
        private readonly ValueWarp warp;
        private readonly BoxRegression regression;
        private Kriging model;
        private double offset;

        public Output(Chart chart, ValueWarp warp, Sample[] samples, double[] values)
        {
            (this.chart, this.warp) = (chart, warp);
            regression = new(chart.Axes, [.. samples.Select(sample => chart.Of(sample.Point))], Array.ConvertAll(values, warp.Apply));
            model = regression.Model;
            Unexplained = BoxRegression.MeanSquare(regression.Residuals);
            LogError = (Elementary.Log(Unexplained) / 2) + values.Average(value => Elementary.Log(regression.Scale * warp.Slope(value)));
        }

        public double Unexplained { get; }

        /// <summary>The mean logarithm of the left-out error in the value's own units.</summary>
        public double LogError { get; }

        public double At(double[] point) => warp.Undo(regression.Unscale(model.Mean(chart.Of(point)))) + offset;

        /// <summary>A value beyond the warp's pole only moves the offset.</summary>
        public void Add(double[] point, double value)
        {
            model = warp.Slope(value) > 0 ? model.With([chart.Of(point)], [regression.Scaled(warp.Apply(value))]) : model;
            offset += value - At(point);
        }
    }
}

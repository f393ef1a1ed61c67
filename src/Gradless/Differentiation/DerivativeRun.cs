using System.Runtime.ExceptionServices;

namespace Gradless;

/// <summary>One call of <see cref="Derivatives"/>: its checked arguments, its method and its gateway.</summary>
internal sealed class DerivativeRun
{
    private static readonly DerivativeOptions Defaults = new();

    private readonly DerivativeOptions options;
    private readonly RunPlan plan;
    private readonly FixedStep? fixedStep;
    private readonly bool secondOrder;
    private Findings[]? findings;

    private DerivativeRun(IReadOnlyList<double> point, DerivativeOptions options, int outputs, bool secondOrder)
    {
        double[] centre = Require.Point(point);
        (this.options, this.secondOrder) = (options, secondOrder);
        Box box = options.Check(centre);
        for (int i = 0; options.Grid is not null && i < centre.Length; i++)
        {
            centre[i] = options.Grid.Round(i, centre[i]);
        }

        plan = new RunPlan(Goal.Differentiate, centre, box, options.MaxEvaluations ?? int.MaxValue, options) { Outputs = outputs };
        fixedStep = options.Step is null ? null : new FixedStep(plan, options, secondOrder);
    }

    public Gateway Gateway => field ??= new Gateway(plan, _ => fixedStep?.Run(Gateway, Finish) ?? RunAutomaticSteps());

    public static DerivativeRun ForScalar(IReadOnlyList<double> point, DerivativeOptions? options) =>
        new(point, options ?? Defaults, 1, secondOrder: true);

    public static DerivativeRun ForJacobian(int outputs, IReadOnlyList<double> point, DerivativeOptions? options)
    {
        options ??= Defaults;
        Require.AtLeastOne(outputs, nameof(outputs));
        Require.That(!options.FullHessian, nameof(options.FullHessian), options.FullHessian, "a Jacobian has no Hessian");
        Require.That(
            options.KnownValue is null, nameof(options.KnownValue), options.KnownValue, "a Jacobian needs the value of every output");
        return new(point, options, outputs, secondOrder: false);
    }

    public DerivativeEstimate Estimate(Objective function, CancellationToken cancellationToken)
    {
        if (fixedStep is not null && options is { MaxParallelism: 1, Journal: null, Raw: null, Grid: null })
        {
            return fixedStep.RunDirectly(function, cancellationToken);
        }

        Drivers.Run(Gateway, function, cancellationToken);
        return Succeeded().Estimate();
    }

    /// <summary>Rethrows whatever ended the run early.</summary>
    public DerivativeRun Succeeded()
    {
        if (Gateway.Fault is { } fault)
        {
            ExceptionDispatchInfo.Throw(fault);
        }

        return this;
    }

    public DerivativeEstimate Estimate() => new(findings?[0] ?? Unfinished(), Gateway.Evaluations, Gateway.FailedEvaluations);

    public JacobianEstimate Jacobian() => new(findings ?? [.. Enumerable.Range(0, plan.Outputs).Select(_ => Unfinished())], Gateway);

    private IEnumerable<PointSet> RunAutomaticSteps()
    {
        var problem = new DerivativeProblem(plan.Start, plan.Box, plan.Outputs, options)
        {
            Values = options.KnownValue is { } known ? [known] : null,
            SecondOrder = secondOrder,
            Grid = options.Grid,
        };
        var method = new AutomaticSteps(problem, () => Gateway.Remaining);
        foreach (PointSet points in method.Steps())
        {
            yield return points;
        }

        findings = method.Findings;
    }

    private void Finish(Findings[] found) => findings = found;

    /// <summary>A method plans within its budget, but a journal of other points can have spent that already.</summary>
    private Findings Unfinished()
    {
        var nothing = new Findings(plan.Start.Length, options.FullHessian);
        if (Gateway.Halt == Halt.Budget)
        {
            nothing.Warn(DerivativeWarningKind.OutOfBudget);
        }

        return nothing;
    }
}

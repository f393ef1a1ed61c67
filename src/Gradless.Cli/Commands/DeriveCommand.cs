using Gradless.Cli.Commands.Results;
using Gradless.Cli.Options;
using Gradless.Cli.Problems;
using Gradless.Cli.Programs;

namespace Gradless.Cli.Commands;

internal sealed class DeriveCommand() : FunctionCommand(
    "derive",
    "Estimate the gradient and the Hessian diagonal, or a list's Jacobian, with their errors.",
    Catalogue.At,
    Catalogue.OfDerive)
{
    public override string Examples => """
        gradless derive "exp(x) * y" --at x=1 y=2
        gradless derive "(1-x)^2 + 100*(y-x^2)^2" --at x=1.1 y=1.21001 --basis regular-minimal --step 1e-3
        gradless derive --at a=1 b=2 --hessian --workers 4 --json -- ./simulate {a} {b}
        gradless derive study.toml --at run.jsonl
        """;

    /// <summary>A choice has no derivative, so it is held as equal bounds hold a number.</summary>
    protected override Request Build(Settings given, Variable[] variables, OutputOptions outputs, CaseTable? cases) => base.Build(
        given, [.. variables.Select(each => each.ChoiceNames is null ? each : each with { Lower = each.Start, Upper = each.Start })],
            outputs, cases);

    protected override async Task<int> RunAsync(Run run)
    {
        var (request, terminal) = (run.Request, run.Terminal);
        run.Report = new(run, $"Derivatives of {request.FormulaText?.Text ?? "a program's value"}");
        DerivativesOutput? output = null;
        EarlyStop? stop;
        try
        {
            output = await EstimateAsync(run, ReadOptions(request));
            stop = run.Stopped;
        }
        catch (Exception error) when (EarlyStop.IsCausedBy(error))
        {
            stop = EarlyStop.Of(error, run);
        }

        int exitCode = output is null ? stop!.Code : output.HasAnyDerivative ? ExitCode.Success : ExitCode.NoResult;
        output ??= new GradientOutput(null, run, stop!.Message);
        Array.ForEach(output.Warnings, exitCode == ExitCode.Success ? terminal.Warn : terminal.Error);
        run.FinishFolders(request.Start);
        if (request.Settings.IsOn(Catalogue.Json))
        {
            output.WriteJson(terminal.Output);
        }
        else if (exitCode == ExitCode.Success)
        {
            output.WriteText(terminal.Output);
        }

        run.Report.End(output);
        return exitCode;
    }

    /// <summary>The estimate, or null if the run was stopped before it had one.</summary>
    private static async Task<DerivativesOutput?> EstimateAsync(Run run, DerivativeOptions options)
    {
        var function = run.Request.ReadObjective();
        await run.PrepareAsync(options, [function]);
        bool isList = run.Bind(function).IsList;
        return await run.ExecuteAsync<DerivativeOptions, DerivativesOutput?>(options, Terms.Whole(function), (completed, roles) =>
        {
            double[] point = run.Request.Start;
            var estimate = isList ? DerivativeRun.ForJacobian(roles.Count, point, completed) : DerivativeRun.ForScalar(point, completed);
            return (estimate.Gateway, () => estimate.Gateway.Halt is not (Halt.None or Halt.Budget) ? null
                : isList ? new JacobianOutput(estimate.Jacobian(), function, run)
                : new GradientOutput(estimate.Estimate(), run));
        });
    }

    private static DerivativeOptions ReadOptions(Request request) => request.WithSharedOptions(new DerivativeOptions
    {
        Basis = request.Basis,
        Model = request.Settings[Catalogue.Model]?.AsChoice(("quadratic", Model.Quadratic), ("linear", Model.Linear)) ?? Model.Quadratic,
        Step = request.Settings[Catalogue.Step]?.AsNumber(),
        Ratio = request.Settings[Catalogue.Ratio]?.AsNumber() ?? -1,
        FullHessian = request.Settings.IsOn(Catalogue.Hessian),
    });
}

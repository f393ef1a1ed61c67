namespace Gradless.Cli.Tests.Processes;

/// <summary>What the test cluster's srun never does, played by a script that then runs the command on this machine.</summary>
public sealed class SrunStandInTests : Sandbox
{
    [Fact]
    public async Task ALimitOnAGroupsSubmittedJobsIsWaitedOut()
    {
        var run = await RunWith("""
            if mkdir refused 2> /dev/null; then
                echo 'srun: error: AssocGrpSubmitJobsLimit' >&2
                echo 'srun: error: Unable to allocate resources: Job violates accounting/QOS policy' >&2
                exit 1
            fi
            """);
        Assert.Contains("Slurm takes no more of your jobs for now", run.Errors);
    }

    [Fact]
    public Task TheRedirectionsOfLaterVersionsAreWithheld() =>
        RunWith("[ -z \"$SRUN_INPUT$SRUN_OUTPUT$SRUN_ERROR\" ] || exec > log", "SRUN_INPUT=none", "SRUN_OUTPUT=log", "SRUN_ERROR=log");

    private async Task<Finished> RunWith(string behaviour, params string[] variables)
    {
        Needs.Linux();
        Write("bin/srun", $"#!/bin/sh\n{behaviour}\nwhile [ \"$1\" != /bin/sh ]; do shift; done\nexec \"$@\"\n");
        (await StartProgram("chmod", "+x", "bin/srun").Finish()).Expect(0);
        string[] through = ["env", "-u", "SLURM_JOB_ID", $"PATH={PathOf("bin")}:/usr/bin:/bin", .. variables];
        var run = (await Start("derive --at x=2 --step 1 --slurm --json -- echo {x}", through).Finish()).Expect(0);
        Assert.Equal((1, 0), (run["gradient.x"], run["failedEvaluations"]));
        return run;
    }
}

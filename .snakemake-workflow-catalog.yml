usage:
  mandatory-flags:
    desc: Install the ionofilter package from this repository into Snakemake's environment first.
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
